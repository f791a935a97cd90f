export * from '@longeron/transport-nats';
export { default } from '@longeron/transport-nats';
