export * from '@longeron/adapter-1553';
export { default } from '@longeron/adapter-1553';
