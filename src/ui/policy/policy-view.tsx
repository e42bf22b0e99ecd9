export default function PolicyView() {
  return null;
}
