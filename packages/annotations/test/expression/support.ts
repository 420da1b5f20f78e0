import { expect } from 'chai';
import { compileExpression } from '@jcache/annotations/expression/compile';

export const siteWith = (beans = {}) => ({
  methodName: 'find',
  className: 'Shop',
  cacheNames: ['near', 'far'],
  bean(name) {
    if (!Object.hasOwn(beans, name)) throw new Error(`there is no bean named '${name}'`);
    return beans[name];
  },
});

/** Evaluates with the fields of `variables` as the method's parameters. */
export function evaluate(source: string, variables = {}, { target, result, beans }: any = {}) {
  const expression = compileExpression(source, Object.keys(variables));
  return expression.value(Object.values(variables), target, siteWith(beans), result);
}

export function expectRefused(source: string, message: string | RegExp, params = ['a', 'b']) {
  expect(() => compileExpression(source, params), source)
    .to.throw(message as string)
    .that.includes({ name: 'IllegalArgumentError', code: 'JCACHE_BAD_EXPRESSION' });
}

export function expectFailure(source: string, variables: object, message: string | RegExp, context?) {
  expect(() => evaluate(source, variables, context), source)
    .to.throw(message as string)
    .that.includes({ code: 'JCACHE_EXPRESSION_FAILED' });
}
