import { createCipheriv, createDecipheriv, createSecretKey, randomBytes, type KeyObject } from 'node:crypto';
import { LongeronError } from '../errors.js';
import { checkOptions, is } from '../options.js';
import type { Middleware } from './middleware.js';

const CIPHER = 'aes-256-gcm';
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
/** "LGE", then the format's version. */
const MARK = Buffer.from([0x4c, 0x47, 0x45, 1]);
const KEY_ID = /^[\w.-]{1,64}$/;

/** Options of `encryption`. */
export interface EncryptionOptions {
  /** Keys of 32 random bytes, by id. A message opens if the key that sealed it is here. */
  readonly keys: Readonly<Record<string, Uint8Array>>;
  /** The key that seals new messages. To rotate, first give everybody the new key, then change this. */
  readonly keyId: string;
}

/**
 * Seals each payload with AES-256-GCM, bound to its topic, and refuses any that is altered, moved or not sealed.
 * Topics and headers stay readable.
 *
 * @example connect({ url, middleware: [encryption({ keys: { k1: key }, keyId: 'k1' })] })
 */
export function encryption(options: EncryptionOptions): Middleware {
  const keys = keysOf(options);
  const sealingKey = keys.get(options.keyId)!;
  const preamble = Buffer.concat([MARK, Buffer.from([options.keyId.length]), Buffer.from(options.keyId)]);
  return {
    publish(message, next) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(CIPHER, sealingKey, nonce).setAAD(
        associatedData(preamble, message.topic),
      );
      const parts = [preamble, nonce, cipher.update(message.payload), cipher.final(), cipher.getAuthTag()];
      return next({ ...message, payload: Buffer.concat(parts) });
    },
    deliver: (message, next) =>
      next({ ...message, payload: open(Buffer.from(message.payload), message.topic, keys) }),
  };
}

/** Whether a payload is one that `encryption` sealed. */
export function isEncrypted(payload: Uint8Array): boolean {
  return MARK.every((byte, index) => payload[index] === byte);
}

function keysOf(options: EncryptionOptions): Map<string, KeyObject> {
  checkOptions('encryption', options, { keys: is.object, keyId: is.text });
  const invalid = (problem: string): LongeronError =>
    new LongeronError('INVALID_OPTION', `encryption: ${problem}`);
  const keys = new Map<string, KeyObject>();
  for (const [id, key] of Object.entries(options.keys ?? {})) {
    if (!KEY_ID.test(id)) throw invalid('a key id is 1 to 64 letters, digits, dots, dashes and underscores');
    if (!(key instanceof Uint8Array) || key.length !== KEY_BYTES)
      throw invalid(`key ${id} must be ${KEY_BYTES} bytes`);
    keys.set(id, createSecretKey(key));
  }
  if (!keys.has(options.keyId)) throw invalid('keyId must name one of the keys');
  return keys;
}

function associatedData(preamble: Buffer, topic: string): Buffer {
  return Buffer.concat([preamble, Buffer.from(topic)]);
}

function open(sealed: Buffer, topic: string, keys: Map<string, KeyObject>): Buffer {
  const refused = (problem: string): LongeronError =>
    new LongeronError('MESSAGE_REFUSED', problem, { topic });
  const nonceAt = MARK.length + 1 + (sealed[MARK.length] ?? 0);
  const [textAt, tagAt] = [nonceAt + NONCE_BYTES, sealed.length - TAG_BYTES];
  if (!isEncrypted(sealed) || tagAt < textAt) throw refused('it is not encrypted');
  const keyId = sealed.toString('latin1', MARK.length + 1, nonceAt);
  const key = keys.get(keyId);
  if (!key) throw refused(`it is encrypted with an unknown key${KEY_ID.test(keyId) ? `, ${keyId}` : ''}`);

  const decipher = createDecipheriv(CIPHER, key, sealed.subarray(nonceAt, textAt), {
    authTagLength: TAG_BYTES,
  });
  decipher.setAAD(associatedData(sealed.subarray(0, nonceAt), topic)).setAuthTag(sealed.subarray(tagAt));
  try {
    return Buffer.concat([decipher.update(sealed.subarray(textAt, tagAt)), decipher.final()]);
  } catch {
    throw refused(`it was altered, sealed for another topic, or sealed with another key named ${keyId}`);
  }
}
