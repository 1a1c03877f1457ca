using System.Globalization;

namespace TopologyDsl.Cli;

/// <summary>The two columns that place a table's rows.</summary>
/// <param name="X">-1 for none.</param>
/// <param name="Y">Likewise.</param>
/// <param name="AreNamedForDegrees">They are called longitude and latitude, in some spelling.</param>
internal readonly record struct CoordinateColumns(int X, int Y, bool AreNamedForDegrees)
{
    /// <summary>About 10 m in degrees. One pair may be the other rounded.</summary>
    private const double Agreement = 1e-4;

    /// <param name="header">The file.</param>
    /// <param name="mayBeWithout">The rows make sense with no place, as updates of fields.</param>
    public static CoordinateColumns Choose(Header header, bool mayBeWithout)
    {
        var usual = Of(header, header.Find(Role.X), header.Find(Role.Y));
        if (
            header.Chosen("x") is not null
            || header.Chosen("y") is not null
            || !header.File.Source.IsFlat
            || header.Find(Role.Geometry) >= 0
        )
        {
            return usual;
        }

        var pairs = Pairs(header, usual)
            .Where(pair => !mayBeWithout || pair.Qualifier == "" || ColumnWords.IsNeutral(pair.Qualifier))
            .ToArray();
        if (pairs.Length > 1 && Array.FindAll(pairs, pair => pair.Columns.Fit(header)) is { Length: > 0 } fitting)
            pairs = fitting;
        if (pairs.Length == 0)
            return usual;

        // Bare names come first, and then the kind that the space takes as it is.
        bool isGeographic = header.File.Space == Space.Geographic;
        CoordinateColumns[] best =
        [
            .. pairs
                .GroupBy(pair => (pair.Qualifier != "", pair.Columns.AreNamedForDegrees != isGeographic), pair => pair.Columns)
                .MinBy(rank => rank.Key)!,
        ];
        var chosen = best.Contains(usual) ? usual : best[0];
        if (!Array.TrueForAll(best, other => other == chosen || chosen.AgreeWith(other, header)))
        {
            string candidates = string.Join(", or ", best.Select(pair => header.List([pair.X, pair.Y])));
            throw header.Doubt(
                $"its place could be {candidates}",
                $"{header.Option("x", chosen.X)} {header.Option("y", chosen.Y)}, or the like"
            );
        }

        if (chosen != usual)
            header.File.Note($"{header.List([chosen.X, chosen.Y])} give the coordinates.");
        return chosen;
    }

    /// <summary>Whether the first rows could be longitudes and latitudes.</summary>
    public bool CanBeDegrees(Header header) => Numbers(header, X, Y).All(row => !(Math.Abs(row[0]) > 360 || Math.Abs(row[1]) > 180));

    private static CoordinateColumns Of(Header header, int x, int y) =>
        new(
            x,
            y,
            x >= 0
                && y >= 0
                && ColumnWords.Qualifier(header.NameOf(x), ColumnWords.Longitude) is not null
                && ColumnWords.Qualifier(header.NameOf(y), ColumnWords.Latitude) is not null
        );

    private static IEnumerable<(CoordinateColumns Columns, string Qualifier)> Pairs(Header header, CoordinateColumns usual)
    {
        var found = Pairs(header, ColumnWords.Longitude, ColumnWords.Latitude)
            .Concat(Pairs(header, ColumnWords.Easting, ColumnWords.Northing));
        return (usual is { X: >= 0, Y: >= 0 } ? found.Prepend((usual, "")) : found).DistinctBy(pair => pair.Item1);
    }

    private static IEnumerable<(CoordinateColumns, string)> Pairs(Header header, string[] first, string[] second) =>
        from x in header.FreeColumns()
        let qualifier = ColumnWords.Qualifier(header.NameOf(x), first)
        where qualifier is not null
        from y in header.FreeColumns()
        where y != x && ColumnWords.Qualifier(header.NameOf(y), second) == qualifier
        select (Of(header, x, y), qualifier);

    /// <summary>NaN stands for what is no number.</summary>
    private static double[][] Numbers(Header header, params int[] columns) =>
        Array.ConvertAll(header.Data.Sample(columns), row =>
            Array.ConvertAll(row, text =>
                double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                    ? number
                    : double.NaN
            )
        );

    private bool Fit(Header header) =>
        Array.Exists(header.Data.Sample(X, Y), row => row[0].Length > 0 && row[1].Length > 0)
        && (header.File.Space != Space.Geographic || header.File.Options.Systems.ContainsKey(header.Layer.Name) || CanBeDegrees(header));

    private bool AgreeWith(CoordinateColumns other, Header header)
    {
        string[][] texts = header.Data.Sample(X, Y, other.X, other.Y);
        double[][] numbers = Numbers(header, X, Y, other.X, other.Y);
        return numbers
            .Zip(texts)
            .All(row =>
                row.Second.AsSpan(..2).SequenceEqual(row.Second.AsSpan(2..))
                || double.Hypot(row.First[0] - row.First[2], row.First[1] - row.First[3]) < Agreement
            );
    }
}
