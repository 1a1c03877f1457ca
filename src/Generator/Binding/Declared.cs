namespace TopologyDsl.Generator.Binding;

/// <summary>The parameters, and the rules so far, that an expression can name. A rule that has errors is null.</summary>
internal sealed class Declared
{
    public Dictionary<string, ParameterModel> Parameters { get; } = [];

    public Dictionary<string, RuleModel?> Rules { get; } = [];
}
