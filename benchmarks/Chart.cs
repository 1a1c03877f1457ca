namespace TopologyDsl.Benchmarks;

/// <summary>The ratios as bars, in SVG.</summary>
internal static class Chart
{
    private const int Left = 110,
        BarsWidth = 520,
        Top = 44,
        RowHeight = 28;

    public static string Draw(List<Comparison> comparisons)
    {
        double most = comparisons.Select(each => each.Ratio).DefaultIfEmpty(1).Max();
        var bars = comparisons
            .OrderByDescending(each => each.Ratio)
            .Select(
                (each, row) =>
                {
                    var (y, width) = (Top + row * RowHeight, each.Ratio / most * BarsWidth);
                    return $"""
                          <text x="{Left - 10}" y="{y + 15}" text-anchor="end">{each.Workload}</text>
                          <rect x="{Left}" y="{y}" width="{width:F1}" height="20" fill="#2166ac"/>
                          <text x="{Left + width + 8:F1}" y="{y + 15}">{each.Ratio.ToString(each.Ratio < 10 ? "F1" : "F0", null)}×</text>
                        """;
                }
            );
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="700" height="{Top
                + comparisons.Count * RowHeight
                + 10}" font-family="sans-serif" font-size="14" fill="#222">
              <rect width="100%" height="100%" fill="#fff"/>
              <text x="{Left}" y="26" font-weight="bold">Times faster than hand-tuned NetTopologySuite, on one thread</text>
            {string.Join('\n', bars)}
            </svg>

            """;
    }
}
