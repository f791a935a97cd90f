import { Argument, Command } from 'commander';
import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { measure, report } from './comparison.js';
import { GROUPS } from './comparisons.js';

const command = new Command('npm run bench --')
  .addArgument(new Argument('[groups...]', 'what to measure (default: all)').choices(Object.keys(GROUPS)))
  .option('--rounds <n>', 'how often each case runs', (text) => Number.parseInt(text), 5)
  .option('--smoke', 'run each case once and briefly, to show that it works: the figures mean nothing')
  .parse();
const { smoke } = command.opts();
const rounds = smoke ? 1 : command.opts().rounds;
if (!(rounds > 0)) command.error('--rounds must be 1 or more');
const scale = smoke ? 0.05 : 1;

console.log(`Node ${process.versions.node} on ${cpus().length} × ${cpus()[0].model}`);
console.log(`Median of ${rounds} rounds (lowest to highest)`);
const folder = await mkdtemp(join(tmpdir(), 'longeron-bench-'));
try {
  for (const group of command.args.length > 0 ? command.args : Object.keys(GROUPS)) {
    for (const comparison of [await GROUPS[group]({ folder, scale })].flat()) {
      const settings = { durationMs: 1500 * scale, ...comparison.settings };
      const results = await measure({ ...comparison, settings }, rounds);
      for (const line of report(comparison, results)) console.log(line);
    }
  }
} finally {
  await rm(folder, { recursive: true, force: true });
}
