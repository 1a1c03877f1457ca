namespace TopologyDsl.Generator.Syntax;

internal enum Quantity
{
    Length,
    Area,
    Duration,
}

/// <summary>A unit and its size in metres, square metres or seconds.</summary>
internal sealed record Unit(string Symbol, Quantity Measures, decimal Size, LengthUnit Length = LengthUnit.None);

internal static class Units
{
    private static readonly Unit[] All =
    [
        .. ((LengthUnit[])Enum.GetValues(typeof(LengthUnit)))
            .Where(unit => unit != LengthUnit.None)
            .Select(unit => new Unit(Lengths.Symbol(unit), Quantity.Length, Lengths.MetersIn(unit), unit)),
        new("m2", Quantity.Area, 1),
        new("ha", Quantity.Area, 10_000),
        new("km2", Quantity.Area, 1_000_000),
        new("ms", Quantity.Duration, 0.001m),
        new("s", Quantity.Duration, 1),
        new("min", Quantity.Duration, 60),
        new("h", Quantity.Duration, 3600),
        new("d", Quantity.Duration, 86_400),
    ];

    private static readonly Dictionary<string, string> LongNames = new()
    {
        ["millimetres"] = "mm",
        ["centimetres"] = "cm",
        ["metres"] = "m",
        ["meters"] = "m",
        ["kilometres"] = "km",
        ["kilometers"] = "km",
        ["feet"] = "ft",
        ["foot"] = "ft",
        ["miles"] = "mi",
        ["nm"] = "nmi",
        ["sqm"] = "m2",
        ["hectares"] = "ha",
        ["milliseconds"] = "ms",
        ["sec"] = "s",
        ["seconds"] = "s",
        ["minutes"] = "min",
        ["hr"] = "h",
        ["hours"] = "h",
        ["days"] = "d",
    };

    public static Unit? Find(string symbol) =>
        Array.Find(All, unit => string.Equals(unit.Symbol, symbol.Replace('²', '2'), StringComparison.OrdinalIgnoreCase));

    public static string? Suggest(string word) =>
        Spelling.Closest(word, LongNames.Keys) is { } name ? LongNames[name] : Spelling.Closest(word, All.Select(unit => unit.Symbol));

    public static string[] SymbolsOf(Quantity quantity) => [.. All.Where(unit => unit.Measures == quantity).Select(unit => unit.Symbol)];

    public static bool IsAngle(string word) =>
        word.ToLowerInvariant() is "°" or "deg" or "degs" or "degree" or "degrees" or "rad" or "radians";
}
