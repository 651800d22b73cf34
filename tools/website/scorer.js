// How the search ranks its results. Sphinx gives every page that merely contains a word the same score, which would
// list them alphabetically. This puts the pages that explain terms first, and the Python reference last.
const EXPLAINING_PAGES = ["docs/glossary", "docs/primer", "docs/conventions"];

var Scorer = {
  score: (result) => {
    const [page, , , , score] = result;
    if (EXPLAINING_PAGES.includes(page)) return score + 3;
    if (page.startsWith("docs/python/")) return score - 1;
    return score;
  },

  // Sphinx needs these weights too. They are its usual ones.
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
