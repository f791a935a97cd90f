/** What each role on the bus is given. */
export interface RoleContext {
  /** Ends the role. */
  readonly signal: AbortSignal;
  readonly onWarning: (message: string) => void;
}
