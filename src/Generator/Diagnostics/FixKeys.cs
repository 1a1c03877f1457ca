namespace TopologyDsl.Generator.Diagnostics;

/// <summary>The diagnostic properties through which the generator tells the code fixes what to do.</summary>
internal static class FixKeys
{
    /// <summary>The text that should stand at the diagnostic's location.</summary>
    public const string Replacement = "Replacement";

    /// <summary>The declaration of the method to add, without a body.</summary>
    public const string Method = "Method";

    public const string SwapOperands = "SwapOperands";
}
