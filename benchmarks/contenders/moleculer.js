import { ServiceBroker } from 'moleculer';

const brokerFor = ({ url, name }, nodeID) =>
  new ServiceBroker({ namespace: name, nodeID, transporter: url, logger: false });

export async function publisher(settings) {
  const broker = brokerFor(settings, 'publisher');
  await broker.start();
  await broker.waitForServices('positions', 30_000, 50);
  return (value) => void broker.emit('position', value);
}

export async function subscriber(settings, onValue) {
  const broker = brokerFor(settings, 'subscriber');
  broker.createService({ name: 'positions', events: { position: (ctx) => onValue(ctx.params) } });
  await broker.start();
}
