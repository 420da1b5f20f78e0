// Compares the public surface of a built package with the reports in api/, or with --write rewrites them.
// Usage: node scripts/api-report.mjs [--write] [PACKAGE_FOLDER]
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const root = join(import.meta.dirname, '..');
const { values, positionals } = parseArgs({ options: { write: { type: 'boolean' } }, allowPositionals: true });
const projectFolder = resolve(positionals[0] ?? root);
const packageJsonFullPath = join(projectFolder, 'package.json');
const reportFolder = join(root, 'api');
const reportTempFolder = mkdtempSync(join(tmpdir(), 'jcache-api-'));
const entryPoints = Object.entries(JSON.parse(readFileSync(packageJsonFullPath, 'utf8')).exports)
  .filter(([, { types }]) => types)
  .map(([path, { types }]) => ({ name: `jcache${path.slice(1).replace('/', '-')}`, file: join(projectFolder, types) }));

const silent = { logLevel: 'none' };
const compilerOptions = { strict: true, target: 'ES2022', module: 'NodeNext', skipLibCheck: true, types: [] };
const configs = entryPoints.map(({ name, file }) =>
  ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath,
    configObject: {
      projectFolder,
      mainEntryPointFilePath: file,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: entryPoints.map((entry) => entry.file) } },
      // A type that only shows in a signature is promised too. The other entry points would repeat the first one's.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder,
        reportTempFolder,
        includeForgottenExports: name === 'jcache',
      },
      messages: { extractorMessageReporting: { default: silent }, tsdocMessageReporting: { default: silent } },
    },
  }),
);

mkdirSync(reportFolder, { recursive: true });
const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: entryPoints.map(({ file }) => file) });
const results = configs.map((config) =>
  Extractor.invoke(config, { compilerState, localBuild: values.write, printApiReportDiff: !values.write }),
);
rmSync(reportTempFolder, { recursive: true });
if (results.some(({ succeeded }) => !succeeded)) {
  console.error('The public surface differs from api/. If that is meant, and breaks no program, run `npm run api`.');
  process.exitCode = 1;
}
