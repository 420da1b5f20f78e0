// All that reaches into Nest's container.
import type { ModulesContainer } from '@nestjs/core';

type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;
type Wrapper = NonNullable<ReturnType<NestModule['providers']['get']>>;

function wrappersOf(modules: ModulesContainer): Wrapper[] {
  return [...modules.values()].flatMap(({ providers, controllers, injectables, middlewares }) =>
    [providers, controllers, injectables, middlewares].flatMap((wrappers) => [...wrappers.values()] as Wrapper[]),
  );
}

const isSingleton = (wrapper: Wrapper): boolean => !wrapper.isTransient && wrapper.isDependencyTreeStatic();

/** Visits the instances that exist, and from now on each that Nest hands out for a request or a consumer. */
export function forEveryInstance(modules: ModulesContainer, visit: (instance: object) => void): void {
  const visitIn = (holder: { instance?: unknown } | undefined): void => {
    if (typeof holder?.instance === 'object' && holder.instance !== null) visit(holder.instance);
  };
  for (const wrapper of wrappersOf(modules)) {
    (wrapper.isTransient ? wrapper.getStaticTransientInstances() : [wrapper]).forEach(visitIn);
    if (isSingleton(wrapper)) continue;
    // Nest has no hook for these, but reads each one through this method before anything gets it.
    const holderOf = wrapper.getInstanceByContextId.bind(wrapper);
    wrapper.getInstanceByContextId = (...args) => {
      const holder = holderOf(...args);
      visitIn(holder);
      return holder;
    };
  }
}

/** Whether a factory, a constructor or a property of this application asks for a token. */
export function isInjected(modules: ModulesContainer, token: string): boolean {
  return wrappersOf(modules).some(({ inject, metatype }) => {
    const listed = (key: string): unknown[] => (metatype && (Reflect.getMetadata(key, metatype) as unknown[])) ?? [];
    const wishes = [...(inject ?? []), ...listed('self:paramtypes'), ...listed('self:properties_metadata')];
    return wishes.some((wish) => wish === token || Object.values(Object(wish) as object).includes(token));
  });
}

/** A singleton provider by its string token, or by its class's name with a small first letter. */
export function beansOf(modules: ModulesContainer): (name: string) => unknown {
  const found = new Map<string, unknown>();
  return (name) => {
    if (found.get(name) === undefined) {
      const className = name.replace(/^./, (first) => first.toUpperCase());
      const singletons = wrappersOf(modules).filter(isSingleton);
      const wrapper =
        singletons.find(({ token }) => token === name) ??
        singletons.find(({ token }) => typeof token === 'function' && token.name === className);
      found.set(name, wrapper?.instance ?? undefined);
    }
    return found.get(name);
  };
}
