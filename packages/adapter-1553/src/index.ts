export type { Transaction } from './protocol/transaction.js';
