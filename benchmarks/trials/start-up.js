import { execFileSync } from 'node:child_process';

/** Milliseconds that Node takes with these arguments, from start to exit. */
export default function startUp({ args }) {
  const times = Array.from({ length: 5 }, () => {
    const start = performance.now();
    execFileSync(process.execPath, args, { stdio: 'ignore' });
    return performance.now() - start;
  });
  return { ms: times.sort((a, b) => a - b)[2] };
}
