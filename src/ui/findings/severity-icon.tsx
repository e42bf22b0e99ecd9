import { Info, OctagonX, TriangleAlert } from 'lucide-react';
import type { Severity } from '../../engine/checks/rule';

const ICONS = { error: OctagonX, warning: TriangleAlert, note: Info };

/** `x` and `y` place it inside an SVG. */
export function SeverityIcon({
  severity,
  size = 14,
  ...place
}: {
  severity: Severity;
  size?: number;
  x?: number;
  y?: number;
}) {
  const Icon = ICONS[severity];
  return <Icon className="severity" data-severity={severity} size={size} role="img" aria-label={severity} {...place} />;
}
