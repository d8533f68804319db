/** How far to look: one run, the schedules up to the first failure, or all of them. */
export const DEPTHS = ['run', 'first-failure', 'all'] as const;
export type Depth = (typeof DEPTHS)[number];
