import { LongeronError } from '@longeron/core';
import { DiscardPolicy, StorageType, type StreamConfig, type StreamInfo } from 'nats';
import type { Settings } from '../options.js';
import { apiErrorOf, ERRORS, type JetStreamApi } from './api.js';

/** The stream for every at-least-once topic that no stream of the user's captures. */
export const OWN_STREAM = 'LONGERON';

const DEFAULT_MAX_BYTES = 512 * 2 ** 20;
const LEAST_MAX_BYTES = 2 ** 20;
const NO_SPACE: (number | undefined)[] = [ERRORS.storageResources, ERRORS.accountResources];

/** Reads one of Longeron's own streams, and creates it if need be. */
export async function ownStream(
  api: JetStreamApi,
  config: Partial<StreamConfig> & { name: string },
): Promise<StreamInfo> {
  const { maxBytes, replicas = 1 } = api.link.settings;
  let size = maxBytes ?? DEFAULT_MAX_BYTES;
  for (;;) {
    const existing = await api.stream(config.name);
    if (existing) return existing;
    const whole = {
      discard: DiscardPolicy.New,
      ...config,
      storage: StorageType.File,
      max_bytes: size,
      num_replicas: replicas,
    };
    try {
      const purpose = `create the stream ${config.name} (maxBytes ${size}, replicas ${replicas})`;
      return await api.call(purpose, ({ streams }) => streams.add(whole));
    } catch (error) {
      const { err_code, description = '' } = apiErrorOf(error) ?? {};
      const lacksSpace = NO_SPACE.includes(err_code) || description.includes('insufficient storage');
      // Another process was quicker, and may also have reserved the space.
      if (err_code === ERRORS.streamNameInUse) await api.link.pause(50);
      else if (await api.stream(config.name)) continue;
      // The server reserves a stream's whole size, and does not tell how much it has.
      else if (lacksSpace && maxBytes === undefined && size > LEAST_MAX_BYTES) size /= 4;
      else throw error;
    }
  }
}

/**
 * The stream of topics is a ring, which publishers keep from overrunning a backlog. Interest retention would be simpler,
 * but nats-server 2.9 then deletes messages that a consumer still needs: after a crash, and whenever a replica hears
 * an acknowledgement ahead of its message. A purge is no safer, for a restarted replica repeats it up to the end.
 */
export function isRing({ name, discard }: StreamConfig): boolean {
  return name === OWN_STREAM && discard === DiscardPolicy.Old;
}

/** What must be raised for a stream to be as the settings ask. Lowering either could lose messages. */
export function shortfall(config: StreamConfig, settings: Settings): Partial<StreamConfig> | undefined {
  const { maxBytes = 0, replicas = 0 } = settings;
  const raised: Partial<StreamConfig> = {};
  if (config.max_bytes > 0 && maxBytes > config.max_bytes) raised.max_bytes = maxBytes;
  if (replicas > config.num_replicas) raised.num_replicas = replicas;
  return Object.keys(raised).length > 0 ? raised : undefined;
}

/** Reads a stream that the settings name. */
export async function namedStream(api: JetStreamApi, name: string, option: string): Promise<StreamInfo> {
  const info = await api.stream(name);
  if (info) return info;
  const problem = `${api.link.settings.name} has no stream ${name}; create it, or leave out the ${option} option`;
  throw new LongeronError('INVALID_OPTION', problem);
}
