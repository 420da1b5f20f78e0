/** The decorator mode that a test file was compiled in. */
export const modeOf = (meta: ImportMeta) => (meta.url.includes('decorators=legacy') ? 'legacy' : 'standard');

/**
 * Loads a test file again with legacy decorators and emitted metadata. Mocha itself loads it with standard ones.
 * End the file with `await alsoInLegacyMode(import.meta)`.
 */
export async function alsoInLegacyMode(meta: ImportMeta) {
  if (modeOf(meta) === 'standard') await importLegacy(meta.url);
}

/** Imports a module with legacy decorators, which alone can decorate parameters. */
export const importLegacy = (url: string | URL) => import(`${String(url).split('?')[0]}?decorators=legacy`);
