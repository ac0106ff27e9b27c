/** The entries of a cell that holds a list, however a person set them apart. */
export function wordsIn(cell: string): string[] {
  return cell.split(/[\s,;|、]+/).filter(Boolean);
}
