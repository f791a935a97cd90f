// Sends numbered at-least-once messages between processes while brokers, links and consumers fail.
import { parseArgs } from 'node:util';
import { TARGETS } from './targets.js';
import { runTrial } from './trial.js';

const USAGE = `usage: npm run chaos -- [--short] [--batch] [--seed N] [--messages N] [--only ${Object.keys(TARGETS).join('|')}]`;

const FULL = { messages: 100_000, rounds: 3, maxOutageMs: 3000, deadLink: true };
const SHORT = { messages: 5000, rounds: 1, maxOutageMs: 500, deadLink: false };

function readArguments() {
  const { values } = parseArgs({
    options: {
      short: { type: 'boolean' },
      batch: { type: 'boolean', default: false },
      seed: { type: 'string', default: '1' },
      messages: { type: 'string' },
      only: { type: 'string', multiple: true, default: Object.keys(TARGETS) },
    },
  });
  const form = values.short ? SHORT : FULL;
  const [seed, messages] = [Number(values.seed), Number(values.messages ?? form.messages)];
  if (!Number.isSafeInteger(seed)) throw new Error('--seed must be an integer');
  if (!Number.isInteger(messages) || messages < 1000 || messages > 1_000_000) {
    throw new Error('--messages must be from 1000 to 1000000');
  }
  const unknown = values.only.find((name) => !Object.hasOwn(TARGETS, name));
  if (unknown) throw new Error(`there is no target called ${unknown}`);
  return { ...form, seed, messages, batch: values.batch, only: values.only };
}

let settings;
try {
  settings = readArguments();
} catch (error) {
  console.error(`${error.message}\n${USAGE}`);
  process.exit(2);
}

const rows = {};
const problems = [];
for (const name of settings.only) {
  const start = performance.now();
  const log = (text) =>
    console.error(`${name}, ${((performance.now() - start) / 1000).toFixed(1)} s: ${text}`);
  const result = await runTrial(TARGETS[name], settings, log);
  for (const [listener, counts] of Object.entries(result.counts)) rows[`${name}, ${listener}`] = counts;
  problems.push(...result.problems.map((problem) => `${name}: ${problem}`));
}

console.table(rows);
console.log(
  problems.length > 0 ? `FAILED with seed ${settings.seed}:\n${problems.join('\n')}` : 'Nothing was lost.',
);
process.exitCode = problems.length > 0 ? 1 : 0;
