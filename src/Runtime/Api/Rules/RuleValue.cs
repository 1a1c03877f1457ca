using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>Something that a clause reads for each pair. <see cref="RuleValue"/> makes them.</summary>
public sealed class RuleValue<T>
{
    internal RuleValue(string text, ValueNeeds needs, Func<PlannedRule, Func<int, int, T>> bind)
    {
        Text = text;
        Needs = needs;
        Bind = bind;
    }

    internal string Text { get; }

    internal ValueNeeds Needs { get; }

    internal Func<PlannedRule, Func<int, int, T>> Bind { get; }

    internal Parameter? Parameter { get; init; }

    /// <summary>For a field: its side, the type that holds it, and a way to make a test of values one of that type.</summary>
    internal (Side Side, Type Fields, Func<Func<T, string?>, Delegate> OnFields)? Field { get; init; }

    /// <inheritdoc/>
    public override string ToString() => Text;
}

/// <summary>The values that <see cref="During"/> and <see cref="Pick"/> can read.</summary>
public static class RuleValue
{
    /// <summary>The distance between the two features, in the unit of the space.</summary>
    public static RuleValue<double> Distance { get; } =
        new("distance", ValueNeeds.SourceShape | ValueNeeds.TargetShape, rule =>
            (source, target) =>
                rule.Condition!.In3D == true
                    ? Geometric.Distance3D(rule.FigureOf(Side.Source, source), rule.FigureOf(Side.Target, target), rule.Context.Space)
                    : Geometric.Distance(rule.FigureOf(Side.Source, source), rule.FigureOf(Side.Target, target), rule.Context.Space)
        );

    /// <summary>The area of the left feature.</summary>
    public static RuleValue<double> SourceArea { get; } =
        new("area of source", ValueNeeds.SourceShape, rule => (source, _) => Geometric.Area(rule.FigureOf(Side.Source, source)));

    /// <summary>The area of the right feature.</summary>
    public static RuleValue<double> TargetArea { get; } =
        new("area of target", ValueNeeds.TargetShape, rule => (_, target) => Geometric.Area(rule.FigureOf(Side.Target, target)));

    /// <summary>The same for every pair.</summary>
    public static RuleValue<T> Fixed<T>(T value) => new(FormattableString.Invariant($"\"{value}\""), ValueNeeds.None, _ => (_, _) => value);

    /// <summary>A schedule or a time zone that can be changed while the engine runs.</summary>
    public static RuleValue<string?> Of(Parameter<string> parameter)
    {
        ArgumentNullException.ThrowIfNull(parameter);
        return new(parameter.Name, ValueNeeds.None, _ => (_, _) => parameter.Value) { Parameter = parameter };
    }

    /// <summary>Read from the fields of the left feature, or of the only one.</summary>
    public static RuleValue<T> OfSource<TFields, T>(Func<TFields, T> read) => OfField(Side.Source, read);

    /// <summary>Read from the fields of the right feature.</summary>
    public static RuleValue<T> OfTarget<TFields, T>(Func<TFields, T> read) => OfField(Side.Target, read);

    private static RuleValue<T> OfField<TFields, T>(Side side, Func<TFields, T> read)
    {
        ArgumentNullException.ThrowIfNull(read);
        return new("…", side == Side.Source ? ValueNeeds.SourceFields : ValueNeeds.TargetFields, Bind)
        {
            Field = (side, typeof(TFields), test => new Func<TFields, string?>(fields => test(read(fields)))),
        };

        Func<int, int, T> Bind(PlannedRule rule)
        {
            var column = (FieldColumn<TFields>)rule.StoreOf(side).FieldColumn;
            return (source, target) => read(column[side == Side.Source ? source : target]);
        }
    }
}
