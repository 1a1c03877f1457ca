namespace TopologyDsl.Generator.Model;

/// <param name="Name">As rules know it.</param>
/// <param name="Type">That of its value.</param>
/// <param name="Property">What the user reads and sets.</param>
/// <param name="Values">What it starts as: one value, or the members of a list.</param>
internal sealed record ParameterModel(string Name, ValueKind Type, PropertyModel Property, EquatableArray<Constant> Values);

/// <summary>A schedule and perhaps its time zone, or a first and a last time.</summary>
internal sealed record DuringModel(Expression First, Expression? Second)
{
    public bool IsSchedule => First.Type == ValueKind.Text;

    public IEnumerable<Expression> Parts => Second is null ? [First] : [First, Second];
}

internal sealed record PickModel(Side Side, bool WantsHighest, Expression Score);
