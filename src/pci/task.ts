/** Long work calls this between steps. It reports progress from 0 to 1, and rejects once the work is cancelled. */
export type Checkpoint = (progress?: number) => Promise<void>;

export const uninterrupted: Checkpoint = () => Promise.resolve();
