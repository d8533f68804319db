import type { Timeline } from '../../core/timeline/timeline';

export type ToPage =
  | { readonly kind: 'timeline'; readonly timeline: Timeline }
  /** With a `notice`, the picture is no longer that of the run. */
  | { readonly kind: 'state'; readonly cursor?: number; readonly notice?: string };

export type FromPage = { readonly kind: 'ready' } | { readonly kind: 'go'; readonly step: number };
