using System.Globalization;

namespace TopologyDsl.Generator.Binding;

/// <summary>Gives literals the types that their places want.</summary>
internal static class Literals
{
    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-ddTHH:mm:ss.FFFFFFFK",
        "yyyy-MM-ddTHH:mmK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mmK",
        "yyyy-MM-dd",
    ];

    public static Expression AsTime(string text, Place place, Scope scope) =>
        DateTimeOffset.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? new Constant(ValueKind.Time, time.ToUniversalTime())
            : scope.Report(ProblemKind.TypeMismatch, place, "The text is not a time. Write one such as \"2024-01-31T12:00:00Z\".");

    public static Expression As(ValueKind type, LiteralSyntax literal, Scope scope) =>
        (type, literal.Value) switch
        {
            (ValueKind.Number, long whole) => new Constant(type, (double)whole),
            (ValueKind.Number, double number) when !double.IsInfinity(number) => new Constant(type, number),
            (ValueKind.Integer, long) or (ValueKind.Bool, bool) or (ValueKind.Text, string) => new Constant(type, literal.Value),
            (ValueKind.Time, string text) => AsTime(text, literal.Place, scope),
            _ => scope.Report(
                ProblemKind.TypeMismatch,
                literal.Place,
                $"This is not of the type '{type.ToString().ToLowerInvariant()}'. Change the value or the type."
            ),
        };
}
