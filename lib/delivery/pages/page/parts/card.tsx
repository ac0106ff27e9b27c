import type { ComponentChildren, JSX } from 'preact';

export function Card(props: {
  id?: string;
  title: string;
  hint?: ComponentChildren;
  tools?: JSX.Element;
  listsResources?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section id={props.id} class={props.listsResources ? 'card lists-resources' : 'card'}>
      <div class="card-head">
        <div>
          <h2>{props.title}</h2>
          {props.hint && <p class="hint">{props.hint}</p>}
        </div>
        {props.tools}
      </div>
      {props.children}
    </section>
  );
}

export function Notice({
  id,
  isOnPaper,
  children,
}: {
  id: string;
  isOnPaper?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div id={id} class={isOnPaper ? 'notice on-paper' : 'notice'} role="note">
      {children}
    </div>
  );
}
