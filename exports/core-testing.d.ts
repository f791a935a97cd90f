export * from '@longeron/core/testing';
