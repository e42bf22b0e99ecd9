export default function PathsView() {
  return null;
}
