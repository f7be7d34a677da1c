// The palette follows Okabe and Ito's, which colour-blind viewers can tell apart, and then Tol's muted colours.
const LIGHT = {
  name: "light",
  paper: "#ffffff",
  ink: "#1a1a1a",
  muted: "#666666",
  grid: "#e2e2e2",
  contour: "#98a2ab",
  valley: "#b4c0cb",
  summit: "#fdfdfd",
  floor: "#007f5c",
  palette: ["#d55e00", "#0072b2", "#c0679b", "#5544aa", "#009e73", "#56b4e9", "#e69f00", "#882255", "#999933", "#8c5a2b", "#44aa99", "#333333", "#888888", "#aa4499"],
};
const DARK = {
  name: "dark",
  paper: "#111111",
  ink: "#f2f2f2",
  muted: "#b0b0b0",
  grid: "#363636",
  contour: "#6b7783",
  valley: "#4c5966",
  summit: "#14171a",
  floor: "#3ddbb0",
  palette: ["#ff8a3d", "#56b4e9", "#e79bc6", "#f0e442", "#2fc79c", "#8fa8ff", "#cccccc", "#ff6f91", "#bbcc33", "#c99a6b", "#99ddff", "#f2f2f2", "#909090", "#d66fd0"],
};

export function currentTheme(onPaper) {
  const light = document.body.dataset.jpThemeLight;
  const dark = light ? light === "false" : matchMedia("(prefers-color-scheme: dark)").matches;
  return dark && !onPaper ? DARK : LIGHT;
}

export function colourOf(theme, colour) {
  return theme[colour] ?? theme.palette[colour % theme.palette.length];
}

/** Type grows with the screen, so that it is as large in the hall at any resolution. */
export function fontSize() {
  return innerHeight >= 950 && innerWidth >= 1600 ? 18 : 15;
}
