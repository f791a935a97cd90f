import { createHash } from 'node:crypto';
import { hostname } from 'node:os';

/** A short mark for a broker, on which bridges in other processes and on other machines agree. */
export function brokerId(transportName: string): string {
  // A loopback address is a different broker on each machine, and memory is one in each process.
  const identity = transportName.startsWith('memory://')
    ? `${hostname()} ${process.pid} ${transportName}`
    : transportName
        .toLowerCase()
        .replace(/(?<=\/\/)(localhost|127\.0\.0\.1|\[::1\])(?=[:/]|$)/, hostname().toLowerCase());
  return createHash('sha256').update(identity).digest('hex').slice(0, 12);
}
