// The order of a search's results: the lessons, then the reference pages, then the API.
// A function's exact name, such as least_work, can mean only its entry, which then comes first.
Scorer.objNameMatch = 5000;
Scorer.score = ([page, title, , , score]) => {
  if (score >= Scorer.objNameMatch && /_[^.]*$/.test(title)) return score;
  const rank = page.endsWith("/api") ? 0 : page.includes("/reference/") ? 1 : 2;
  return 1000 * rank + Math.min(score, 999);
};
