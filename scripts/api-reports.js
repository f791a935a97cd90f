// Compares each public entry's API with its report in api/. With --write it updates the reports instead.
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../', import.meta.url));
const scratch = join(root, 'node_modules/.cache/api');
const typescriptCompilerFolder = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));

function* publicEntries() {
  for (const name of readdirSync(join(root, 'packages'))) {
    const folder = join(root, 'packages', name);
    const { exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    for (const [entry, { types }] of Object.entries(exports)) {
      if (types && entry !== './internal')
        yield { folder, types, name: name + entry.slice(1).replace('/', '-') };
    }
  }
}

function check({ folder, types, name }) {
  const entry = join(folder, types);
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      compiler: { overrideTsconfig: { extends: join(root, 'tsconfig.base.json'), files: [entry] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(root, 'api'),
        reportTempFolder: scratch,
        // A type that users reach through an export is as much a promise as the export.
        includeForgottenExports: true,
      },
      messages: {
        extractorMessageReporting: {
          default: { logLevel: 'warning' },
          'ae-missing-release-tag': { logLevel: 'none' },
          'ae-forgotten-export': { logLevel: 'none' },
          'ae-undocumented': { logLevel: 'none' },
        },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: process.argv.includes('--write'),
    printApiReportDiff: true,
    typescriptCompilerFolder,
    messageCallback: (message) => (message.handled = message.logLevel === 'info'),
  });
  return succeeded;
}

const failed = [...publicEntries()].filter((entry) => !check(entry)).map(({ name }) => name);
rmSync(scratch, { recursive: true, force: true });
if (failed.length > 0) {
  console.error(`The API of ${failed.join(', ')} differs from api/. If that is meant, run npm run api.`);
  process.exitCode = 1;
}
