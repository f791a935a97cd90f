import { openSource, parseIcd } from '@longeron/adapter-1553';
import { Matcher } from '../../dist/icd/matcher.js';

export const icdOf = (messages, more = {}) => parseIcd({ version: 1, messages, ...more });

/** Every transaction of a source. A warning fails the test, unless `onWarning` takes it. */
export async function read(from, options = {}) {
  const onWarning = (message) => {
    throw new Error(`unexpected warning: ${message}`);
  };
  const source = await openSource(from, { onWarning, ...options });
  const transactions = [];
  for await (const some of source) transactions.push(...some);
  return { transactions, source };
}

/** What an ICD makes of a source's traffic: decoded messages by name, and the names of rejected ones. */
export async function decode(from, options) {
  const { transactions, source } = await read(from, options);
  const matcher = new Matcher(source.icd);
  matcher.setChannelNames(source.channels);
  const decoded = Object.fromEntries(source.icd.messages.map(({ name }) => [name, []]));
  const rejected = [];
  const sink = {
    decoded: (message) => decoded[message.message].push(message),
    rejected: ({ name }) => rejected.push(name),
  };
  for (const transaction of transactions) matcher.decode(transaction, sink);
  return { decoded, rejected, transactions };
}

/** A transaction's time, in microseconds since the hour. */
export const microsecondsOf = ({ time }) =>
  Number(time.slice(14, 16)) * 60e6 + Number(time.slice(17, -1)) * 1e6;
