import type { CapabilityDefinition, CapabilitySpace } from './capability';
import { sriov } from './extended/sr-iov';
import { namedOnly } from './named-only';
import { express } from './standard/express';
import { msi } from './standard/msi';
import { msiX } from './standard/msi-x';
import { powerManagement } from './standard/power-management';

/** Every capability that pcilens knows. Adding one is a file, and a line here. */
export const CAPABILITIES: readonly CapabilityDefinition[] = [powerManagement, msi, express, msiX, sriov, ...namedOnly];

const byKey = new Map(CAPABILITIES.map((definition) => [`${definition.space} ${definition.id}`, definition]));

export function definitionOf(space: CapabilitySpace, id: number | undefined): CapabilityDefinition | undefined {
  return byKey.get(`${space} ${id}`);
}
