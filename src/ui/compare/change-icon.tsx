import { Minus, MoveRight, Pencil, Plus } from 'lucide-react';
import type { Change } from '../../engine/changes';

const ICONS = { added: Plus, removed: Minus, moved: MoveRight, changed: Pencil };

export function ChangeIcon({ change }: { change: Change }) {
  const Icon = ICONS[change];
  return (
    <span className="change" role="img" aria-label={change} title={change}>
      <Icon size={12} />
    </span>
  );
}
