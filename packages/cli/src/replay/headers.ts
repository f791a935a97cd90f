import type { Headers } from '@longeron/core';
import { warn } from '../shell/notices.js';

const NOT_IN_A_NAME = /[^\w!#$%&'*+.^`|~-]/gu;

const escaped = (character: string): string =>
  Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');

/** A plain MQTT client may give a header any name, but a bus sends only names that every broker can carry. */
export function sendableHeaders(): (recorded: Headers) => Headers {
  let warned = false;
  const rename = (name: string): string => {
    const sendable = name.replace(NOT_IN_A_NAME, escaped);
    if (sendable !== name && !warned) {
      warned = true;
      warn(`header names such as ${JSON.stringify(name)} are replayed percent-escaped, as ${sendable}`);
    }
    return sendable;
  };
  return (recorded) =>
    Object.fromEntries(Object.entries(recorded).map(([name, value]) => [rename(name), value]));
}
