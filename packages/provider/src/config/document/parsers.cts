// CommonJS, so that a parser can be loaded on first use without a promise.
const parsers = {
  xml: (): unknown => require('fast-xml-parser'),
  yaml: (): unknown => require('yaml'),
};

export = parsers;
