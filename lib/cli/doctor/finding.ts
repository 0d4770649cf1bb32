/** The outcome of one check. An `error` stops the package from working; a `warning` limits it. */
export interface Finding {
  readonly check: string;
  readonly status: 'ok' | 'note' | 'warning' | 'error';
  readonly detail: string;
  readonly remedy?: string;
}
