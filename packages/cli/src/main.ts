import { createProgram } from './program.js';
import { exitWhenWritten, reportFailure } from './shell/exit.js';

// Node would print a stack trace, and with it whatever credentials the error holds.
process.on('uncaughtException', (error) => void exitWhenWritten(reportFailure(error)));
// A notice that nobody reads is no reason to stop.
process.stderr.on('error', () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
await exitWhenWritten(process.exitCode);
