using TopologyDsl.Evaluation;
using TopologyDsl.Snapshots;

namespace TopologyDsl;

/// <summary>A value that rules read and that can be changed while the engine runs.</summary>
public abstract class Parameter : IStoredParameter
{
    private readonly Field _field;
    private bool _wasSet;

    private protected Parameter(TopologyEngine engine, Field field)
    {
        Engine = engine;
        _field = field;
    }

    /// <summary>The name by which rules and snapshots know it.</summary>
    public string Name => _field.Name;

    /// <summary>The type of its value.</summary>
    public FieldType Type => _field.Type;

    /// <summary>Its value, for code that cannot name the type.</summary>
    /// <inheritdoc cref="Parameter{T}.Value" path="/exception"/>
    public object BoxedValue
    {
        get => Stored;
        set
        {
            using var _ = Engine.Gate.Enter();
            if (FaultOf(value) is { } fault)
                throw new ArgumentException($"The parameter '{Name}' keeps its value. {fault}");

            Stored = value is Array list ? list.Clone() : value;
            _wasSet = true;
            Readers.ForEach(Engine.Evaluator.Invalidate);
        }
    }

    Field IStoredParameter.Field => _field;

    object? IStoredParameter.Chosen
    {
        get => _wasSet ? Stored : null;
        set
        {
            Stored = value!;
            _wasSet = true;
        }
    }

    internal TopologyEngine Engine { get; }

    internal List<LiveRule> Readers { get; } = [];

    /// <summary>What its rules demand of it, such as a good schedule. Each gives the fault, or null.</summary>
    internal List<Func<object, string?>> Demands { get; } = [];

    private protected abstract object Stored { get; set; }

    /// <inheritdoc/>
    public override string ToString() => Name;

    string? IStoredParameter.FaultOf(object value) => FaultOf(value);

    internal string? FaultOf(object? value) =>
        value is null or double.NaN || value.GetType() != Stored.GetType()
            ? $"It takes a {Stored.GetType().Name} that is neither null nor NaN."
            : Demands.Select(demand => demand(value)).FirstOrDefault(fault => fault is not null);
}

/// <summary>A parameter that is a double, long, bool, string, DateTimeOffset, string[] or long[].</summary>
public sealed class Parameter<T> : Parameter
    where T : notnull
{
    private T _value;

    /// <summary>Adds a parameter to an engine. Do so before adding the rules that read it.</summary>
    public Parameter(TopologyEngine engine, string name, T value)
        : base(engine, new(name, TypeOf(value)))
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        _value = value;
        engine.Register(this);
    }

    /// <summary>Once it is set, the next evaluation tests the rules that read it again.</summary>
    /// <exception cref="ArgumentException">The value is null, NaN, or a bad schedule or time zone. Nothing has changed.</exception>
    public T Value
    {
        get => _value;
        set => BoxedValue = value;
    }

    private protected override object Stored
    {
        get => _value;
        set => _value = (T)value;
    }

    private static FieldType TypeOf(T value) =>
        value switch
        {
            double => FieldType.Number,
            long => FieldType.Integer,
            bool => FieldType.Bool,
            string => FieldType.Text,
            DateTimeOffset => FieldType.Time,
            string[] => FieldType.TextList,
            long[] => FieldType.IntegerList,
            _ => throw new ArgumentException(
                "A parameter is a double, long, bool, string, DateTimeOffset, string[] or long[].",
                nameof(value)
            ),
        };
}
