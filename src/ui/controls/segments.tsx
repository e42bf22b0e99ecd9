import { ToggleButton, ToggleButtonGroup } from 'react-aria-components';

interface Props<Key extends string> {
  label: string;
  options: Record<Key, string>;
  value: Key;
  disabled?: readonly Key[];
  onChange(value: Key): void;
}

export function Segments<Key extends string>({ label, options, value, disabled, onChange }: Props<Key>) {
  return (
    <ToggleButtonGroup
      className="segments"
      aria-label={label}
      disallowEmptySelection
      selectedKeys={[value]}
      onSelectionChange={(keys) => onChange([...keys][0] as Key)}
    >
      {Object.entries<string>(options).map(([key, text]) => (
        <ToggleButton key={key} id={key} isDisabled={disabled?.includes(key as Key)}>
          {text}
        </ToggleButton>
      ))}
    </ToggleButtonGroup>
  );
}
