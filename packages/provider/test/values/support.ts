import { setLogger } from '@jcache/cache-api';
import { decodeValue, encodeValue } from '@jcache/provider/values/codec';
import { expect } from 'chai';

export function throughCodec(value) {
  const { form, text } = encodeValue(value);
  expect(Buffer.from(text).toString()).to.equal(text);
  return decodeValue(form, text);
}

/** Expects an error of this code whose message holds each of the phrases. */
export function expectFailure(action, code, ...phrases) {
  let error;
  try {
    action();
  } catch (thrown) {
    error = thrown;
  }
  expect(error, 'an error').to.have.property('code', code);
  for (const phrase of phrases) expect(error.message).to.include(phrase);
  return error;
}

export function nested(depth, wrap = (inner): unknown => ({ inner })) {
  let value: unknown = 1;
  for (let level = 0; level < depth; level++) value = wrap(value);
  return value;
}

/** The warnings logged during each test of the suite. */
export function captureWarnings() {
  const warnings: string[] = [];
  let undo;
  beforeEach(() => {
    warnings.length = 0;
    undo = setLogger({ debug() {}, info() {}, error() {}, warn: (message) => warnings.push(message) });
  });
  afterEach(() => undo());
  return warnings;
}
