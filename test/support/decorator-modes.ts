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

/** Whether the compiler emitted `design:*` metadata for a test file. */
export const hasMetadata = (meta: ImportMeta) => modeOf(meta) === 'legacy' && !meta.url.includes('metadata=off');

/** `modeOf`, for the title of a suite that runs with and without emitted metadata. */
export const fullModeOf = (meta: ImportMeta) => `${modeOf(meta)}, ${hasMetadata(meta) ? 'with' : 'no'} metadata`;

/** Imports a module with legacy decorators twice: with emitted metadata, and without. */
export async function importLegacyBothWays(url: string | URL) {
  await importLegacy(url);
  await import(`${String(url).split('?')[0]}?decorators=legacy&metadata=off`);
}

/** As `alsoInLegacyMode`, and once more without emitted metadata. */
export async function alsoInEveryMode(meta: ImportMeta) {
  if (modeOf(meta) === 'standard') await importLegacyBothWays(meta.url);
}
