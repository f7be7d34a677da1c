// `tsc --checkJs`, for every script but those that biome.json exempts. tsc's own `exclude`
// cannot do this, as it still checks whatever is imported.
import ts from "typescript";

/** @param {string} name */
const read = (name) => JSON.parse(ts.sys.readFile(name) ?? "");
const [, folder, names] = read("biome.json").files.includes[1].split(/[!{}]/);
const exempt = names.split(",").map((/** @type {string} */ name) => ts.sys.resolvePath(`${folder}${name}.js`));
const { fileNames, options } = ts.parseJsonConfigFileContent(read("tsconfig.json"), ts.sys, ts.sys.getCurrentDirectory());
const faults = ts.getPreEmitDiagnostics(ts.createProgram(fileNames, options)).filter(({ file }) => !exempt.includes(file?.fileName));
ts.sys.write(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
ts.sys.exit(faults.length ? 1 : 0);
