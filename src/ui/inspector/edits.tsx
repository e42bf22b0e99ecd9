import type { Inspection } from '../../engine/views/inspection';

export default function Edits({ inspection }: { inspection: Inspection }) {
  return inspection.id && null;
}
