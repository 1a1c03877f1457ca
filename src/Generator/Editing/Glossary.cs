namespace TopologyDsl.Generator.Editing;

/// <summary>What the relations and clauses mean, in a sentence or two.</summary>
internal static class Glossary
{
    public static IReadOnlyDictionary<string, string> Relations { get; } =
        new Dictionary<string, string>
        {
            ["contains"] =
                "No part of the right lies outside the left, and their interiors meet. A point on the boundary is not contained.",
            ["within"] = "The converse of `contains`. With a length, as in `within 50 m of`, they are no further apart than that.",
            ["covers"] = "No part of the right lies outside the left. A point on the boundary is covered.",
            ["coveredby"] = "The converse of `covers`.",
            ["intersects"] = "They have at least one point in common.",
            ["disjoint"] = "They have no point in common. For a feature that is in none, write `no zones covers trucks`.",
            ["touches"] = "They meet, but their interiors do not.",
            ["crosses"] = "Their interiors meet in something of a lower dimension, or a line runs both inside and outside an area.",
            ["overlaps"] = "They are of one dimension and share some of it, and neither covers the other.",
            ["equals"] = "They cover the same points, whatever their vertices.",
            ["containsproperly"] = "The right lies in the interior of the left, and does not reach its boundary.",
            ["relates"] = "Their DE-9IM matrix fits the pattern.",
        };

    public static IReadOnlyDictionary<string, string> Clauses { get; } =
        new Dictionary<string, string>
        {
            ["where"] = "A test that a match must also pass.",
            ["for"] = "The enter waits until the condition has held this long.",
            ["linger"] = "The exit waits until the condition has failed this long.",
            ["margin"] = "A pair stays in until it is more than this past the line.",
            ["during"] = "The rule can match only in these hours, or between these two times.",
            ["pick"] = "Each feature of the other side keeps only its best partner.",
            ["swept"] = "The path between two positions is tested too.",
            ["accuracy"] = "A fix changes a pair only if it lies more than this from the line.",
            ["tolerance"] = "Shapes this near are snapped together.",
        };

    public static string? MeaningOf(string word) =>
        Relations.TryGetValue(word.ToLowerInvariant(), out string? meaning) || Clauses.TryGetValue(word.ToLowerInvariant(), out meaning)
            ? meaning
            : null;
}
