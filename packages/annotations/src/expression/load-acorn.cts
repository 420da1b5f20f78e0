/** Decorators run synchronously, and a program with no named `#variable` should not pay for a parser. */
function loadAcorn(): unknown {
  return require('acorn');
}

export = loadAcorn;
