export * from '@longeron/adapter-1553/testing';
