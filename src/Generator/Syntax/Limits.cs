namespace TopologyDsl.Generator.Syntax;

/// <summary>Limits on rule text, far above real use, that keep a runaway file from hanging or crashing the compiler.</summary>
internal static class Limits
{
    public const int FileLength = 4_000_000;

    /// <summary>Brackets, calls, signs and chained arithmetic.</summary>
    public const int Nesting = 100;

    /// <summary>The values, fields and calls in one filter.</summary>
    public const int FilterTerms = 5_000;

    public const int NameLength = 128;

    public const int TextLength = 10_000;

    public const int FieldsPerLayer = 500;
}
