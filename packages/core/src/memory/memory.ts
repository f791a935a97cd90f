import type { Capabilities } from '../transport/frame.js';
import type { Connection, Transport } from '../transport/transport.js';
import { MemoryBroker } from './broker.js';

const CAPABILITIES: Capabilities = {
  headers: true,
  atLeastOnce: true,
  retain: true,
  groups: true,
  requests: true,
  maxMessageBytes: 16 * 2 ** 20,
};

/** A name stands for one broker in the whole process, even if core is installed twice. */
const BROKERS = Symbol.for('longeron.memory-brokers');

/** The transport for `memory://name`. Like a real broker, it keeps retained values and groups' backlogs. */
export function memory(url: string): Transport {
  const name = url.replace(/^[^/]*\/\//, '');
  const brokers = ((globalThis as { [BROKERS]?: Map<string, MemoryBroker> })[BROKERS] ??= new Map<
    string,
    MemoryBroker
  >());
  return {
    name: `memory://${name}`,
    connect() {
      const broker = brokers.get(name) ?? new MemoryBroker();
      brokers.set(name, broker);
      broker.connections++;
      return Promise.resolve(
        connectionTo(broker, () => {
          if (--broker.connections === 0 && broker.isEmpty) brokers.delete(name);
        }),
      );
    },
  };
}

function connectionTo(broker: MemoryBroker, onClose: () => void): Connection {
  const subscriptions = new Set<() => void>();
  let isOpen = true;
  return {
    capabilities: CAPABILITIES,
    publish: (frame) => broker.publish(frame),
    flush: () => broker.settled(),
    async subscribe(options, deliver) {
      const unsubscribe = broker.subscribe(options, deliver);
      subscriptions.add(unsubscribe);
      // So that retained values are in by the time that the listener is ready.
      if (options.retained) await broker.settled();
      return () => {
        if (subscriptions.delete(unsubscribe)) unsubscribe();
        return Promise.resolve();
      };
    },
    close() {
      for (const unsubscribe of subscriptions) unsubscribe();
      subscriptions.clear();
      if (isOpen) onClose();
      isOpen = false;
      return Promise.resolve();
    },
  };
}
