/** Options of `openSource`. */
export interface SourceOptions {
  /** The year in which a recording that states none begins. Default 1970, or 1972 with its leap-year flag. */
  readonly year?: number;
  /** Reads packets whose checksums are wrong, as they are after some tools have edited a recording. */
  readonly ignoreChecksums?: boolean;
  /** The folder to which a path is relative. Default: the working directory. */
  readonly directory?: string;
  /** Closes the source. */
  readonly signal?: AbortSignal;
  /** Takes what the user should know: damage, lost input, an assumed year. Default: a process warning. */
  readonly onWarning?: (message: string) => void;
}
