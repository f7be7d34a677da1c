"""`workbench publish`: notebooks as a static site."""
