import type { PartDefinition } from './part';

export const GENERIC_PARTS: readonly PartDefinition[] = [];
