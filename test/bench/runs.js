/** How often each figure is measured. */
export const RUNS = 5;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
