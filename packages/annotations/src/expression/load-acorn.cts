/** Decorators run synchronously, and a program with no expression should not pay for a parser. */
function loadAcorn(): unknown {
  return require('acorn');
}

export = loadAcorn;
