import { pino, type Logger } from 'pino';
import { harmless, notice, withoutCredentials } from '../shell/notices.js';

interface Entry {
  readonly level: string;
  readonly time: string;
  readonly msg: string;
  readonly component?: string;
}

function showOnTerminal(line: string): void {
  const { level, time, msg, component } = JSON.parse(line) as Entry;
  notice(`${time} ${level.padEnd(5)} ${component === undefined ? '' : `[${component}] `}${msg}`);
}

/** A node's log on standard error: lines of JSON, or of plain text on a terminal. */
export function createLog(name: string, level: string): Logger {
  return pino(
    {
      name,
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { msg: (message) => withoutCredentials(String(message)) },
    },
    { write: process.stderr.isTTY ? showOnTerminal : (line) => process.stderr.write(harmless(line)) },
  );
}
